"""What MkDocs needs to make a site of the manual."""
