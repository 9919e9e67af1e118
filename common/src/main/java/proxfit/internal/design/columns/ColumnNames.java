package proxfit.internal.design.columns;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** Finds columns by name: exactly if possible, and otherwise ignoring case and padding. */
public final class ColumnNames {
  private final List<String> names;
  private final Map<String, List<Integer>> byFolded = new HashMap<>();
  private final Map<String, Integer> derived = new HashMap<>();

  /** A derived column goes by its exact name, and hides any other. */
  public ColumnNames(Schema schema) {
    this(schema.names());
    schema
        .derived()
        .forEach(own -> derived.put(Text.canonical(own.name()), names.size() + derived.size()));
  }

  public ColumnNames(List<String> names) {
    this.names = names;
    for (int j = 0; j < names.size(); j++) {
      byFolded.computeIfAbsent(Text.folded(names.get(j)), key -> new ArrayList<>()).add(j);
    }
  }

  public Optional<Integer> find(String name) {
    if (!derived.isEmpty() && derived.containsKey(Text.canonical(name))) {
      return Optional.ofNullable(derived.get(Text.canonical(name)));
    }
    List<Integer> alike = byFolded.getOrDefault(Text.folded(name), List.of());
    if (alike.size() <= 1) {
      return alike.isEmpty() ? Optional.empty() : Optional.of(alike.get(0));
    }
    List<Integer> exact = Lists.where(alike, j -> names.get(j).equals(name));
    if (exact.size() != 1) {
      throw Faults.unusable(
          "%s could be any of the columns %s.",
          Text.quote(name), Text.list(Lists.map(alike, names::get)));
    }
    return Optional.of(exact.get(0));
  }

  /** For a name that the user gave with this option. */
  public int given(String name, String option) {
    Supplier<InvalidSettingsException> unknown =
        () ->
            Faults.invalid(
                "%s names %s, but the columns are %s.", option, Text.quote(name), Text.list(names));
    return find(name).orElseThrow(unknown);
  }

  /** For each name, or each part of one that is a list with commas. */
  public IntStream givenAll(List<String> lists, String option) {
    return lists.stream()
        .flatMap(list -> find(list).isPresent() ? Stream.of(list) : Spec.split(list, ',').stream())
        .flatMapToInt(
            name ->
                find(name).isPresent()
                    ? IntStream.of(given(name, option))
                    : matching(name.strip(), option));
  }

  /** A bare name that ends in a star stands for all that start so. */
  private IntStream matching(String pattern, String option) {
    int[] found =
        Vec.indicesWhere(
            pattern.endsWith("*") ? names.size() : 0, j -> Spec.covers(pattern, names.get(j)));
    return found.length > 0
        ? Arrays.stream(found)
        : IntStream.of(given(Spec.unquote(pattern), option));
  }

  /** For a name that a model needs. */
  public int needed(String name) {
    return find(name)
        .orElseThrow(
            () ->
                Faults.unusable(
                    "The model needs the column %s, but the data has %s.",
                    Text.quote(name), Text.list(names)));
  }
}
