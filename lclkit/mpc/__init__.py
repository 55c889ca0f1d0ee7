"""A metered simulator of the low-space MPC model. docs/simulator.md gives the accounting."""

from lclkit.errors import BudgetExceeded
from lclkit.mpc.cluster import Cluster
from lclkit.mpc.table import Column, Table, where

__all__ = ["BudgetExceeded", "Cluster", "Column", "Table", "where"]
