"""Works out the layout of a file in no named format. It states what it assumes, or asks."""
