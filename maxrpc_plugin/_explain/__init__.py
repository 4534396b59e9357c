"""Why values went, and which constraints conflict. Nothing here runs until it is asked for."""
