"""What has happened on the floor, as events, and the shop that they leave today."""
