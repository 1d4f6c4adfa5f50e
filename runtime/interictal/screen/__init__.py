"""What a reader would see in an EEG. The papers' methods all assume that there is nothing."""

from interictal.bundle.method import Method, MethodRegistry

SCREENS = MethodRegistry[Method]({"screen": f"{__name__}.method.Screen"})
