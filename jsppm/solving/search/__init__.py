"""The joint search of orders, machines and services."""
