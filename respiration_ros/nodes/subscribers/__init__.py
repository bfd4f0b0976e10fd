"""Subscriptions that turn topics into the records that the stages take."""
