"""Where the sites are, and what is set site by site."""
