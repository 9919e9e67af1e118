package proxfit.internal.design.terms;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.MurmurHash3;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Crossing;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * How one input column, or an interaction of several, becomes terms of the model. These records are
 * part of the saved format.
 */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
@JsonSubTypes({
  @JsonSubTypes.Type(value = Feature.Numeric.class, name = "numeric"),
  @JsonSubTypes.Type(value = Feature.Categorical.class, name = "categorical"),
  @JsonSubTypes.Type(value = Feature.Hashed.class, name = "hashed"),
  @JsonSubTypes.Type(value = Feature.Sequence.class, name = "vector"),
  @JsonSubTypes.Type(value = Feature.Interaction.class, name = "interaction"),
  @JsonSubTypes.Type(value = Polynomial.class, name = "polynomial"),
  @JsonSubTypes.Type(value = Bins.class, name = "bins"),
  @JsonSubTypes.Type(value = Spline.class, name = "spline")
})
public sealed interface Feature extends Serializable
    permits Feature.OfNumber,
        Feature.Categorical,
        Feature.Hashed,
        Feature.Sequence,
        Feature.Interaction {
  String column();

  int width();

  String term(int index);

  /** As a formula writes it. */
  default String name() {
    return column();
  }

  /** The features of one column each that it is the product of. */
  default List<Feature> parts() {
    return List.of(this);
  }

  /** The terms of a number, of which a consecutive few differ from zero. */
  sealed interface OfNumber extends Feature permits Numeric, Polynomial, Bins, Spline {
    /** What a missing number is filled with. */
    double mean();

    /** How many values {@link #expand} writes. */
    int span();

    /**
     * Writes the values of consecutive terms, and returns the first one's index. A term at −1 is
     * none.
     */
    int expand(double number, double[] values);

    /** The values of all terms. */
    default double[] terms(double number) {
      double[] values = new double[span()];
      int first = expand(number, values);
      return Vec.generate(
          width(), j -> j >= first && j < first + values.length ? values[j - first] : 0);
    }
  }

  /**
   * The products of one term of each part, with the first part's changing fastest.
   *
   * @param cells the places among all products of those that have a term, increasing; null if all
   *     have one
   */
  record Interaction(
      List<Feature> parts, @JsonInclude(JsonInclude.Include.NON_NULL) long @Nullable [] cells)
      implements Feature {
    static Interaction of(List<Feature> parts) {
      return new Interaction(List.copyOf(parts), null);
    }

    private double products() {
      return parts.stream().mapToDouble(Feature::width).reduce(1, (one, other) -> one * other);
    }

    /**
     * With only these combinations of its categories, which keep all their levels, if any other
     * parts are plain numbers.
     */
    Interaction within(Crossing seen) {
      if (seen.isTooLarge()) {
        throw Faults.unusable(
            "The random effect %s has over %s, which is the limit.",
            Text.quote(name()), Text.count(ScannedColumn.MAX_LEVELS, "level"));
      }
      List<Map<String, Long>> steps = new ArrayList<>();
      long stride = 1;
      for (Feature part : parts) {
        if (part instanceof Categorical category) {
          Map<String, Long> own = new HashMap<>();
          for (String level : category.levels()) {
            own.put(level, stride * own.size());
          }
          steps.add(own);
        }
        stride *= part.width();
      }
      boolean plain =
          parts.stream().allMatch(part -> part instanceof Categorical || part instanceof Numeric)
              && seen.combinations.stream()
                  .findAny()
                  .filter(levels -> levels.size() == steps.size())
                  .isPresent();
      return !plain || products() > 0x1p62 || products() == seen.combinations.size()
          ? this
          : new Interaction(
              parts,
              seen.combinations.stream()
                  .mapToLong(
                      levels ->
                          IntStream.range(0, levels.size())
                              .mapToLong(k -> requireNonNull(steps.get(k).get(levels.get(k))))
                              .sum())
                  .sorted()
                  .toArray());
    }

    /** The term of each part in one of its own. */
    public int[] termsOfParts(int index) {
      int[] terms = new int[parts.size()];
      long rest = cells == null ? index : cells[index];
      for (int p = 0; p < terms.length; p++) {
        terms[p] = (int) (rest % parts.get(p).width());
        rest /= parts.get(p).width();
      }
      return terms;
    }

    @Override
    public String column() {
      return parts.stream().map(Feature::name).collect(Collectors.joining(":"));
    }

    /** Any that is too large for an int is over the limit anyway. */
    @Override
    public int width() {
      return cells == null ? (int) products() : cells.length;
    }

    @Override
    public String term(int index) {
      int[] terms = termsOfParts(index);
      return IntStream.range(0, terms.length)
          .mapToObj(p -> parts.get(p).term(terms[p]))
          .collect(Collectors.joining(":"));
    }
  }

  /** One term. */
  record Numeric(String column, double mean) implements OfNumber {
    @Override
    public int span() {
      return 1;
    }

    @Override
    public int expand(double number, double[] values) {
      values[0] = number;
      return 0;
    }

    @Override
    public int width() {
      return 1;
    }

    @Override
    public String term(int index) {
      return column;
    }
  }

  /**
   * One term for each level. The reference level, and any level first seen at scoring, is all
   * zeros.
   *
   * @param reference null if every level has a term
   * @param referencePlace how many levels come before it in their order
   * @param pool the level that takes in rare ones, and then the unseen ones too; or null
   */
  record Categorical(
      String column,
      List<String> levels,
      @Nullable String reference,
      String mostCommon,
      @JsonInclude(JsonInclude.Include.NON_DEFAULT) int referencePlace,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String pool)
      implements Feature {
    /** All levels in their order. */
    public List<String> ordered() {
      List<String> all = new ArrayList<>(levels);
      all.addAll(referencePlace, Stream.ofNullable(reference).toList());
      return all;
    }

    /** The level of the missing cells, under that policy. */
    public static final String GAPS = "(missing)";

    /** That level stands in for a missing cell, as the most common one otherwise does. */
    Categorical withLevelForGaps() {
      return new Categorical(
          column,
          ordered().contains(GAPS) ? levels : Lists.concat(levels, List.of(GAPS)),
          reference,
          GAPS,
          referencePlace,
          pool);
    }

    Categorical withoutReference() {
      return new Categorical(column, List.copyOf(ordered()), null, mostCommon, 0, pool);
    }

    /** The term of the level at a place in that order, or −1. */
    public int termAt(int place) {
      return reference == null || place < referencePlace
          ? place
          : place == referencePlace ? -1 : place - 1;
    }

    @Override
    public int width() {
      return levels.size();
    }

    @Override
    public String term(int index) {
      return column + "=" + levels.get(index);
    }
  }

  /**
   * One term for each bucket of the 32-bit MurmurHash3 of a level's UTF-8 bytes. A missing level is
   * all zeros.
   *
   * @param asStored whether 0.50 and True are hashed as a typed table has them; the first two
   *     releases took any spelling as it was
   */
  record Hashed(
      String column, int width, @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean asStored)
      implements Feature {
    /** In a syntax that SQL has too. */
    public static final String PADDED_FRACTION = "^-?(0|[1-9][0-9]*)[.][0-9]*0$";

    private static final Pattern PADDED = Pattern.compile(PADDED_FRACTION);

    @Override
    public String term(int index) {
      return column + "=#" + index;
    }

    int bucket(String level) {
      String text =
          !asStored
              ? level
              : level.equalsIgnoreCase("true") || level.equalsIgnoreCase("false")
                  ? level.toLowerCase(Locale.ROOT)
                  : level.endsWith("0") && PADDED.matcher(level).matches()
                      ? level.replaceFirst("\\.?0+$", "")
                      : level;
      return Math.floorMod(MurmurHash3.hash32x86(text.getBytes(UTF_8)), width);
    }
  }

  /**
   * One term for each position of a vector or array.
   *
   * @param firstIndex for LIBSVM, the file's index of the first term; otherwise −1
   * @param means empty unless missing values are filled
   */
  record Sequence(String column, int width, int firstIndex, double[] means) implements Feature {
    /** The value if it is finite, and otherwise its stand-in at this position. */
    double orMean(int position, double value) {
      return Double.isFinite(value) ? value : means.length > 0 ? means[position] : 0;
    }

    @Override
    public String term(int index) {
      return firstIndex < 0 ? column + "_" + index : "x" + (firstIndex + index);
    }
  }
}
