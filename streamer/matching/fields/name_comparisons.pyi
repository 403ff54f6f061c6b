from streamer.matching.fields.comparisons import Compare

given_names: Compare
surnames: Compare
