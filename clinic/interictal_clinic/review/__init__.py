"""The local page on which a reader checks findings in the traces. It needs the ``clinic`` extra."""
