"""The simulated waves that the screen learns from, one module for each family.

A family is a function that takes a `Scene`, draws every property by chance within the ranges that
it states, and returns microvolts at the electrodes. The ranges are wide on purpose, since real
patterns are less tidy than those in an atlas.

Sizes are multiples of the background's standard deviation, in the bipolar pairs that show the wave
best. A steady background measures about three of these from peak to trough. Waves are positive
upwards, so a spike points down.
"""
