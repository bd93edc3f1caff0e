// The options of `capacity` that describe a sequencing run.

/** For the options that are not given. */
export const ASSUMED_RUN = { cycles: '2x150', lanes: 1, samples: 24 };

export const RUN_OPTIONS = {
  cycles:
    'The cycles of the reads, without index reads: 100, 2x150 or 28+90 ' +
    `(default: ${ASSUMED_RUN.cycles})`,
  lanes: `The number of lanes (default: ${ASSUMED_RUN.lanes})`,
  tiles: 'The number of tiles in each lane (default: one for every 5 million clusters)',
  samples: `The number of samples (default: ${ASSUMED_RUN.samples})`,
};
