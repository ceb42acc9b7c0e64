"""SQL warehouses: `database` runs one transaction, and `dialects` knows how each kind differs."""
