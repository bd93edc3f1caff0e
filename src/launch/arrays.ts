/** One job array's share of a stage. */
export interface JobArray {
  tasks: number[];
  /** The most of its tasks that may run at once. */
  atOnce: number;
  /** The position of an earlier array of the stage that must end first. */
  follows?: number;
}

/** Item `index` of `total` dealt out evenly among `count`. */
const shareOf = (total: number, count: number, index: number): number => Math.floor(total / count) + (index < total % count ? 1 : 0);

/** Cuts tasks into arrays of at most `mostTasks`. Schedulers throttle each array by itself, so the arrays share `atOnce` between them. */
export function cutIntoArrays(tasks: number[], mostTasks: number, atOnce: number): JobArray[] {
  const count = Math.ceil(tasks.length / mostTasks);
  const abreast = Math.min(count, atOnce);
  let end = 0;
  return Array.from({ length: count }, (_, index) => {
    const start = end;
    end += shareOf(tasks.length, count, index);
    return { tasks: tasks.slice(start, end), atOnce: shareOf(atOnce, abreast, index % abreast), follows: index >= abreast ? index - abreast : undefined };
  });
}
