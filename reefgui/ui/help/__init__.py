"""The offline help: pages from resources/help, and pages made from each model and from the menus."""
