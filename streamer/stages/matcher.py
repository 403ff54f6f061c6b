"""What the stages need from a matcher."""

from streamer.matching.protocol import Matching as Matching
