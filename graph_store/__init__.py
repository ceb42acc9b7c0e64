"""The authorship graph and its results: the model, the store protocol and the two stores."""
