"""The integer front end: calibration, resampling, montage and filtering, exact to the bit."""
