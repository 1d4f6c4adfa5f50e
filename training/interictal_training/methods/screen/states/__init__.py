"""Whether the person is awake, drowsy or asleep: the signs, the decision, and its fit."""
