"""Results as files and SQL: `tables` shapes them, `folder` and `database` write them."""
