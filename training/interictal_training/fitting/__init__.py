"""What the background methods share in being fitted: the contract, the classifier, references."""
