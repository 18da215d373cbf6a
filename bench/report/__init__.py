"""Tables, the verdicts on the paper's claims, and the HTML page."""
