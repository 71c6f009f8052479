"""The keyboard that a person types on: its `logic`, its `simulation`, the `app` that runs it, and that app's `page`."""
