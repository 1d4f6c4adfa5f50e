"""``interictal watch``: score each recording that arrives in a folder."""
