"""Projects: a recipe of all the layers, with the features and the state of the views."""
