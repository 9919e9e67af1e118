package proxfit.internal.objective.set;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Spec;

/**
 * The constraints that rest on more than the terms' names. What a fit finds out for one follows its
 * text as a line of JSON, and so goes wherever the settings go: into saved models, updates and
 * checkpoints.
 */
public final class Rules {
  public static final String NEAR = "near";
  public static final String PARITY = "parity";

  /** Each pair of levels is two dense inequalities. */
  public static final int MOST_GROUPS = 20;

  private static final String SEPARATOR = "\n{";
  private static final ObjectMapper JSON = new ObjectMapper();

  private Rules() {}

  /** For near: each output's coefficients by term, and the saved form of the model's features. */
  public record Earlier(List<Map<String, Double>> coefficients, JsonNode features) {}

  /** For parity: one level's weight, and its weighted sums of the terms that are not zero. */
  public record Group(double weight, Map<String, Double> sums) {
    public Group plus(double factor, Group other) {
      Map<String, Double> both = new TreeMap<>(sums);
      other.sums.forEach((term, sum) -> both.merge(term, factor * sum, Double::sum));
      return new Group(weight + factor * other.weight, both);
    }
  }

  /** Those by level. */
  public record Groups(Map<String, Group> levels) {}

  /** A constraint as the user wrote it. */
  public static String written(String text) {
    int cut = text.indexOf(SEPARATOR);
    return cut < 0 ? text : text.substring(0, cut);
  }

  public static boolean is(String name, String text) {
    return Spec.parse(text).name().equals(name);
  }

  public static String filled(String text, Object findings) {
    return written(text) + "\n" + JSON.valueToTree(findings);
  }

  public static <T> Optional<T> findings(String text, Class<T> type) {
    try {
      return written(text).equals(text)
          ? Optional.empty()
          : Optional.of(JSON.readValue(text.substring(written(text).length()), type));
    } catch (JsonProcessingException e) {
      throw Spec.parse(written(text)).invalid("a single line");
    }
  }

  /** Stands for a term of a model of vectors, which match by their places. */
  public static String unnamed(int term) {
    return "#" + term;
  }

  private static int lastEquals(Spec spec) {
    int cut = spec.argument().lastIndexOf('=');
    if (cut < 1) {
      throw spec.invalid(
          "the form "
              + spec.name()
              + (spec.name().equals(NEAR)
                  ? ":DIR=D"
                  : spec.name().equals(PARITY) ? ":COLUMN=D" : ":COLUMN=K"));
    }
    return cut;
  }

  /** What stands before the last equals sign. */
  public static String subject(String text) {
    Spec spec = Spec.parse(written(text));
    return spec.argument().substring(0, lastEquals(spec)).strip();
  }

  /** What follows it. */
  static String amount(Spec spec) {
    return spec.argument().substring(lastEquals(spec) + 1).strip();
  }

  private static double distance(Spec spec) {
    return spec.number(
        amount(spec),
        "a finite distance D, 0 or more",
        value -> value >= 0 && Double.isFinite(value));
  }

  static Constraints.Constraint near(Spec spec, String text) {
    double distance = distance(spec);
    Optional<Earlier> found = findings(text, Earlier.class);
    return (region, columns) -> {
      List<Map<String, Double>> outputs =
          found.orElseThrow(() -> spec.invalid("a way of fitting that can read the model"))
              .coefficients;
      if (region.outputs > 0 && region.outputs != outputs.size()) {
        throw spec.invalid("a model with as many scores as this one, but it has " + outputs.size());
      }
      Map<String, Double> earlier = outputs.get(region.output);
      int terms = columns.effects().length;
      List<String> names =
          earlier.size() == terms && earlier.containsKey(unnamed(0))
              ? Lists.generate(earlier.size(), Rules::unnamed)
              : columns.names();
      if (names.stream().noneMatch(earlier::containsKey)) {
        throw spec.invalid("a model that has some of these terms");
      }
      for (int j = 0; j < terms; j++) {
        double centre = earlier.getOrDefault(names.get(j), 0.0);
        region.bound(j, centre - distance, centre + distance);
      }
    };
  }

  /** It adds nothing until the rows have been summed. */
  static Constraints.Constraint parity(Spec spec, String text) {
    double distance = distance(spec);
    Collection<Group> groups =
        findings(text, Groups.class).map(own -> own.levels.values()).orElse(List.of());
    return (region, columns) -> {
      double[][] means =
          Vec.rows(
              groups,
              group ->
                  Vec.generate(
                      columns.size(),
                      j -> group.sums.getOrDefault(columns.names().get(j), 0.0) / group.weight));
      for (int one = 0; one < means.length; one++) {
        for (int other = 0; other < means.length; other++) {
          // With no room at all, two inequalities would have no interior.
          if (distance > 0 ? one != other : one == 0 && other > 0) {
            region.couple(
                new Coupling(0, 0, difference(means[one], means[other]), distance, distance == 0));
          }
        }
      }
    };
  }

  /** Means that differ by their rounding alone are equal. */
  private static double[] difference(double[] one, double[] other) {
    return Vec.generate(
        one.length,
        j -> Math.abs(one[j] - other[j]) <= 1e-13 * Math.abs(one[j]) ? 0 : one[j] - other[j]);
  }
}
