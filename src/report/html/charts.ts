import type {
  CustomSeriesRenderItem,
  EChartsOption,
  LineSeriesOption,
  YAXisComponentOption,
} from 'echarts';
import * as series from 'echarts/charts';
import { GridComponent, LegendComponent, MarkLineComponent } from 'echarts/components';
import { init, use } from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import { sumOf } from '../../numbers.js';
import type { BarChart, Chart, LineChart, Span, Timeline } from '../description.js';
import { describeShare, printable } from '../quantities.js';
import { axisOption } from './axes.js';
import { FONT } from './style.js';

use([
  series.BarChart,
  series.CustomChart,
  series.LineChart,
  GridComponent,
  LegendComponent,
  MarkLineComponent,
  SVGRenderer,
]);

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#8a94a3'];
const FAILURE_COLOUR = '#c0262d';
const DASHED_COLOUR = '#8a94a3';
const HIGHLIGHT_COLOUR = '#1c2430';
const GUIDE_COLOUR = '#4d5868';
/** Shapes tell the lines apart in black and white. */
const SYMBOLS = ['circle', 'rect', 'triangle', 'diamond'];
const WIDE_PIXELS = 920;
const NARROW_PIXELS = 450;
const FRAME_HEIGHT = 85;
/** Text is laid out without knowing the reader's font, so the gaps allow for a wide one. */
const LEGEND = { top: 4, itemWidth: 18, itemGap: 28 };

function categoryAxis(labels: string[]): YAXisComponentOption {
  return {
    type: 'category',
    inverse: true,
    data: labels.map(printable),
    axisTick: { show: false },
    axisLabel: { width: 180, overflow: 'truncate', interval: 0 },
  };
}

/** Every value that the axis must reach. */
function valuesOn(axis: 'x' | 'y', chart: LineChart): number[] {
  const { series: curves, highlight, guides = [] } = chart;
  const coordinate = axis === 'x' ? 0 : 1;
  const ofCurves = curves.flatMap(({ points }) => points.map(point => point[coordinate]));
  if (highlight) ofCurves.push(highlight.point[coordinate]);
  const ofGuides = guides.filter(guide => guide.axis === axis).map(({ value }) => value);
  return [...ofCurves, ...ofGuides];
}

function highlightSeries({ name, point }: NonNullable<LineChart['highlight']>): LineSeriesOption {
  return {
    type: 'line',
    name,
    data: [point],
    symbol: 'emptyCircle',
    symbolSize: 13,
    color: HIGHLIGHT_COLOUR,
    lineStyle: { width: 0 },
  };
}

function lineChartOption(chart: LineChart): EChartsOption {
  const { x, y, series: curves, stepped, highlight, guides = [] } = chart;
  const markLine: LineSeriesOption['markLine'] = {
    symbol: 'none',
    lineStyle: { color: GUIDE_COLOUR, type: 'dotted' },
    label: { color: GUIDE_COLOUR, fontSize: 11, formatter: '{b}' },
    data: guides.map(({ axis, value, label }) => ({
      name: label,
      [`${axis}Axis`]: value,
      label: axis === 'x' ? { position: 'end', distance: 2 } : { position: 'insideStartBottom' },
    })),
  };
  const lines = curves.map(({ name, points, dashed }, at) => {
    const symbol = stepped || dashed ? 'none' : SYMBOLS[at % SYMBOLS.length];
    const line: LineSeriesOption = { type: 'line', name, data: points, symbol, symbolSize: 7 };
    if (stepped) {
      line.step = 'end';
      line.areaStyle = { opacity: 0.2 };
    }
    if (dashed) {
      line.color = DASHED_COLOUR;
      line.itemStyle = { opacity: 0 };
      line.lineStyle = { type: 'dashed', width: 1.5 };
    }
    if (at === 0) line.markLine = markLine;
    return line;
  });
  if (highlight) lines.push(highlightSeries(highlight));
  return {
    xAxis: axisOption(x, valuesOn('x', chart), true),
    yAxis: axisOption(y, valuesOn('y', chart)) as YAXisComponentOption,
    legend: { ...LEGEND, show: lines.length > 1, itemGap: 12 },
    series: lines,
  };
}

function barChartOption({ unit, categories, series: parts }: BarChart): EChartsOption {
  const totals = categories.map((_, at) => sumOf(parts, ({ values }) => values[at]!));
  return {
    xAxis:
      unit === 'share'
        ? { type: 'value', max: 1, axisLabel: { formatter: describeShare } }
        : axisOption({ name: '', unit }, totals),
    yAxis: categoryAxis(categories),
    series: parts.map(({ name, values }) => ({
      type: 'bar',
      stack: 'whole',
      name,
      data: values,
      barWidth: '65%',
    })),
  };
}

const drawSpan: CustomSeriesRenderItem = (_, api) => {
  const span = [0, 1, 2, 3].map(dimension => Number(api.value(dimension)));
  const [start, end, top, bottom] = span as Span;
  const row = Math.floor(top);
  const [left, middle] = api.coord([start, row]) as [number, number];
  const rowHeight = 0.9 * (api.size!([0, 1]) as number[])[1]!;
  // A hairline is left between neighbours, so that each task can be told from the next.
  const width = Math.max(0.8, api.coord([end, row])[0]! - left - 0.5);
  const shape = {
    x: left,
    y: middle + (top - row - 0.5) * rowHeight,
    width,
    height: 0.88 * (bottom - top) * rowHeight,
  };
  return {
    type: 'rect',
    shape,
    style: { fill: api.visual('color') as string },
    emphasisDisabled: true,
  };
};

function timelineOption({ rows, series: stages }: Timeline): EChartsOption {
  const ends = stages.flatMap(({ spans }) => spans.map(([, end]) => end));
  return {
    xAxis: axisOption({ name: 'Run time', unit: 'seconds' }, ends),
    yAxis: categoryAxis(rows),
    series: stages.map(({ name, spans, colour }) => ({
      type: 'custom',
      name,
      renderItem: drawSpan,
      data: spans,
      encode: { x: [0, 1] },
      progressive: 0,
      color: name === 'failed' ? FAILURE_COLOUR : COLOURS[colour % COLOURS.length],
    })),
  };
}

function layoutOf(chart: Chart, wide: boolean): [option: EChartsOption, height: number] {
  if (chart.kind === 'lines') return [lineChartOption(chart), wide ? 240 : 320];
  if (chart.kind === 'bars') {
    const barsHeight = Math.max(80, 22 * chart.categories.length);
    return [barChartOption(chart), FRAME_HEIGHT + barsHeight];
  }
  const rows = chart.rows.length;
  const rowsHeight = Math.max(120, Math.min(480, 60 * rows), 14 * rows);
  return [timelineOption(chart), FRAME_HEIGHT + rowsHeight];
}

/** A chart as SVG. ECharts escapes the text in it. */
export function drawChart(chart: Chart, wide: boolean): string {
  const [option, height] = layoutOf(chart, wide);
  const drawing = init(null, null, {
    renderer: 'svg',
    ssr: true,
    width: wide ? WIDE_PIXELS : NARROW_PIXELS,
    height,
  });
  try {
    const grid = {
      top: chart.kind === 'lines' && chart.guides ? 46 : 32,
      right: 26,
      bottom: 8,
      left: 8,
      outerBoundsMode: 'same',
    };
    drawing.setOption({
      animation: false,
      color: COLOURS,
      textStyle: { fontFamily: FONT },
      legend: LEGEND,
      grid,
      ...option,
    });
    return drawing.renderToSVGString();
  } finally {
    drawing.dispose();
  }
}
