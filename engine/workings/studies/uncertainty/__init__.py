"""Studies of a decision that is taken before it is known which scenario will happen. Each has a package here."""

from workings.studies.uncertainty import balancing as balancing
from workings.studies.uncertainty import offer as offer
