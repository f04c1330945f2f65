"""Step 2, tag: what each label says, from its words in any order."""
