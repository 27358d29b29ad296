import { make } from './dom.js';
import { levelText, type Dimension, type Layout } from './layout.js';

/** The choice of axes, and a slider for each other variable. */
export class Controls {
  readonly element = make('div', { class: 'controls' });
  private readonly layout: Layout;
  private readonly onChange: () => void;
  private sliders: { dimension: Dimension; input: HTMLInputElement; output: HTMLElement }[] = [];

  constructor(layout: Layout, onChange: () => void) {
    this.layout = layout;
    this.onChange = onChange;
    if (layout.dimensions.length > 1) this.build();
  }

  /** Moves the sliders to where the layout stands. */
  update(): void {
    for (const { dimension, input, output } of this.sliders) {
      const rank = dimension.ranks[this.layout.pivot];
      input.valueAsNumber = rank;
      output.textContent = input.ariaValueText = levelText(dimension, dimension.levels[rank]);
    }
  }

  private build(): void {
    const { layout } = this;
    this.sliders = layout.sliders.map((dimension) => {
      const input = make('input', {
        type: 'range',
        max: String(dimension.levels.length - 1),
        'aria-label': dimension.name,
      });
      input.addEventListener('input', () => {
        layout.slide(dimension, input.valueAsNumber);
        this.update();
        this.onChange();
      });
      return { dimension, input, output: make('b') };
    });
    this.element.replaceChildren(
      this.axisChoice('Across', 0),
      this.axisChoice('Down', 1),
      ...this.sliders.map(({ dimension, input, output }) =>
        make('label', {}, make('span', {}, `${dimension.name} = `, output), input),
      ),
    );
    this.update();
  }

  private axisChoice(title: string, axis: number): HTMLElement {
    const { layout } = this;
    const options = layout.dimensions.map(({ name }, n) => new Option(name, String(n)));
    const select = make(
      'select',
      { 'aria-label': title },
      ...options,
      ...(axis ? [new Option('none: lines', '-1')] : []),
    );
    select.value = String(layout.dimensions.indexOf(layout.axes[axis]));
    select.addEventListener('change', () => {
      const axes: (Dimension | undefined)[] = [layout.axes[0], layout.axes[1]];
      const chosen = layout.dimensions[Number(select.value)];
      if (chosen && axes[1 - axis] === chosen) axes[1 - axis] = axes[axis] ?? layout.sliders[0];
      axes[axis] = chosen;
      layout.setAxes(axes.filter((dimension) => dimension !== undefined));
      this.build();
      this.element.querySelectorAll('select')[axis].focus();
      this.onChange();
    });
    return make('label', {}, title, select);
  }
}
