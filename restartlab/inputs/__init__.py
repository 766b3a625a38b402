"""Reading what users give: expressions, numbers, parameters and files."""
