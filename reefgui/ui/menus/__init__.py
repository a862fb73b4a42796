"""Each module adds its actions to the window with `install(window)`."""
