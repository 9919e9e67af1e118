package proxfit.internal.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import proxfit.ProxfitException;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.inference.Wald;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.math.kernel.Lists;

/**
 * How one group's fit went, and its model. This record is a line of the saved format, with the
 * group first.
 *
 * @param status a stop reason, or {@link #FAILED}
 * @param measures the objective, the metrics and the like, by name
 * @param notes the fit's warnings, or why it failed
 */
@JsonPropertyOrder("group")
@JsonInclude(JsonInclude.Include.NON_NULL)
public record GroupRecord(
    String group,
    String status,
    boolean converged,
    long rows,
    Map<String, Double> measures,
    List<String> notes,
    @Nullable Scorer model,
    List<Wald.Term> errors,
    @Nullable Covariance covariance,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) int factors) {
  public static final String FAILED = "failed";

  /** A wider group keeps no covariance matrix, which would be nearly all of its line. */
  static final int COVARIANCE_TERMS = 100;

  public static GroupRecord of(String group, Fit fit, Map<String, Double> measures) {
    Predicate<Covariance> isSmall =
        own -> fit.featureNames().size() * fit.outputs() <= COVARIANCE_TERMS;
    return new GroupRecord(
        group,
        fit.stopReason(),
        fit.converged(),
        fit.rows(),
        measures,
        fit.warnings(),
        Scorer.of(fit),
        Lists.map(fit.estimates(), Wald.Term.class::cast),
        fit.findings().covariance().filter(isSmall).orElse(null),
        fit.effects().size());
  }

  public static GroupRecord failed(String group, long rows, ProxfitException cause) {
    List<String> reason = List.of(String.valueOf(cause.getMessage()));
    return new GroupRecord(group, FAILED, false, rows, Map.of(), reason, null, List.of(), null, 0);
  }

  public static GroupRecord parse(String line) {
    return StateFile.parse(line, GroupRecord.class);
  }

  /** With more measures and notes. */
  public GroupRecord with(Map<String, Double> more, List<String> further) {
    Map<String, Double> all = new LinkedHashMap<>(measures);
    all.putAll(more);
    List<String> allNotes = Lists.concat(notes, further);
    return new GroupRecord(
        group, status, converged, rows, all, allNotes, model, errors, covariance, factors);
  }

  /** With the ranges of its model, if it has both. */
  public GroupRecord calibrated(Optional<Ranges> ranges) {
    return model == null || ranges.isEmpty()
        ? this
        : new GroupRecord(
            group,
            status,
            converged,
            rows,
            measures,
            notes,
            model.calibrated(ranges.get()),
            errors,
            covariance,
            factors);
  }

  /** Of any line about a group, without parsing the rest. */
  public static String groupOf(String line) {
    try (JsonParser parser = StateFile.JSON.createParser(line)) {
      String group =
          parser.nextToken() == JsonToken.START_OBJECT && "group".equals(parser.nextFieldName())
              ? parser.nextTextValue()
              : null;
      if (group == null) {
        throw StateFile.damaged("of groups", "a line names no group");
      }
      return group;
    } catch (IOException e) {
      throw StateFile.damaged("of groups", String.valueOf(e.getMessage()));
    }
  }
}
