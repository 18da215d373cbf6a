"""Reading the files that users bring, as people and their programs save them."""
