"""The window itself: the rail, the header and the menus. Nothing outside this package imports it."""
