"""Early binding: Li, "Linking Records with Value Diversity", section 2.3.1.

The paper's signature holds nothing for a multi-valued attribute. Here it holds every item that the
cluster has had, and a record with a gap in an attribute leaves that attribute's signature be.
"""

import numpy as np

from streamer.domain.weights import Indexes
from streamer.methods.temporal.compare import Comparison, Floats, sameness
from streamer.methods.temporal.timeline import Timeline


class Signatures:
    """For each attribute and cluster: the records that spell its latest value, and since when."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        attributes = timeline.matcher.knowledge.attributes
        self._listed = np.array([attribute.kind == "list" for attribute in attributes], np.bool_)
        shape = (len(attributes), len(timeline))
        self.labels = np.zeros(len(timeline), dtype=np.intp)
        self.clusters = 0
        self.holds = np.zeros(shape, dtype=np.bool_)
        self.earliest = np.full(shape, np.nan)
        self.latest = np.full(shape, np.nan)
        self._last_record = np.zeros(len(timeline), dtype=np.intp)

    def similarity(self, record: int) -> Floats:
        """The decayed similarity of the next record to each cluster."""
        found = self._against_signatures(record)
        count = self.clusters
        since_last, since_first = (
            np.nan_to_num(self._timeline.times[record] - times[:, :count])
            for times in (self.latest, self.earliest)
        )
        # An attribute that a cluster lacks must not look as if it had just been seen.
        since_last = np.where(np.isnan(self.latest[:, :count]), since_last.max(axis=0), since_last)
        similarity = self._timeline.matcher.measure(found, since_last, since_first)
        similarity[self.labels[:record][self._timeline.apart[record, :record]]] = 0
        return similarity

    def add(self, record: int, cluster: int) -> None:
        self.clusters = max(self.clusters, cluster + 1)
        alike = self._against_signatures(record).similarity[:, cluster]
        self.labels[record] = cluster
        self._last_record[cluster] = record
        present = np.array([bool(value) for value in self._timeline.profiles[record].values])
        time = self._timeline.times[record]
        if not np.isnan(time):
            same = sameness(alike)
            members = np.flatnonzero(self.labels[:record] == cluster)
            self.holds[np.ix_(present & (same == 0) & ~self._listed, members)] = False
            began = same * np.nan_to_num(self.earliest[:, cluster]) + (1 - same) * time
            self.earliest[present, cluster] = began[present]
            self.latest[present, cluster] = time
        self.holds[:, record] = present

    def _against_signatures(self, record: int) -> Comparison:
        found = self._timeline.against_earlier(record)
        rows, earlier = np.nonzero(self.holds[:, :record])
        similarity = np.full((len(self.holds), self.clusters), -1.0)
        shared = np.zeros_like(similarity)
        np.maximum.at(similarity, (rows, self.labels[earlier]), found.similarity[rows, earlier])
        np.maximum.at(shared, (rows, self.labels[earlier]), found.shared[rows, earlier])
        names = found.names[:, self._last_record[: self.clusters]] if record else found.names
        return Comparison(similarity, shared, names)


def early(timeline: Timeline) -> Indexes:
    """Each record in turn joins the cluster whose signature is most like it, or starts one."""
    signatures = Signatures(timeline)
    signatures.add(0, 0)
    for record in range(1, len(timeline)):
        similarity = signatures.similarity(record)
        best = int(similarity.argmax())
        signatures.add(record, best if similarity[best] > timeline.threshold else len(similarity))
    return signatures.labels
