"""A live proving's raw entries, turned into runs and a result. Nothing here touches a box."""
