package proxfit.internal.design.terms;

import java.util.AbstractList;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;
import proxfit.internal.objective.set.TermGroup;

/** The names of a model's terms. They are made on demand, since there may be many millions. */
final class TermList extends AbstractList<String> implements TermGroup.Source {
  private final List<Effect> effects;
  private final TreeMap<Integer, Effect> byStart = new TreeMap<>();
  private final int size;

  TermList(List<Effect> effects) {
    this.effects = effects;
    effects.forEach(effect -> byStart.put(effect.start(), effect));
    size = effects.stream().mapToInt(Effect::width).sum();
  }

  @Override
  public String get(int index) {
    Effect owner = byStart.floorEntry(Objects.checkIndex(index, size)).getValue();
    return owner.feature().term(index - owner.start());
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public List<TermGroup> groups() {
    return List.copyOf(effects);
  }
}
