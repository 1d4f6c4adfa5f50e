"""The rules by which screens of release 0.2 find seizures, patterns and sharp transients.

Only bundles of that release use this folder. They must keep their answers, so it never changes.
"""
