package proxfit.internal.design.terms;

import java.util.AbstractList;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;

/** The names of a model's terms. They are made on demand, since there may be many millions. */
final class TermList extends AbstractList<String> {
  private final TreeMap<Integer, Effect> byStart = new TreeMap<>();
  private final int size;

  TermList(List<Effect> effects) {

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
}
