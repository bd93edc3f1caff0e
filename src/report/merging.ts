// The model calls the time after the last search "communication". Reports say what happens in it.

export function mergingName(hasSecondPass: boolean): string {
  return hasSecondPass ? 'Second pass and merging' : 'Merging';
}

export function explainMerging(hasSecondPass: boolean): string {
  const otherName = 'The JSON and the cost model call this time "communication".';
  if (!hasSecondPass) {
    return `Merging puts the results of the tasks together into the output. ${otherName}`;
  }
  return (
    'A split database is searched in two passes. The first pass finds candidate sequences in ' +
    'each database segment. The second pass searches the queries again, against only those ' +
    `candidates, and its results are merged into the output. ${otherName}`
  );
}
