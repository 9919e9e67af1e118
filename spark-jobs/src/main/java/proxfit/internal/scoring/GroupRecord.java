package proxfit.internal.scoring;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;
import proxfit.Estimate;
import proxfit.ProxfitException;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.model.StateFile;
import proxfit.internal.report.Coefficients;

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
    List<Tested> errors,
    @Nullable Covariance covariance) {
  public static final String FAILED = "failed";

  /** A wider group keeps no covariance matrix, which would be nearly all of its line. */
  static final int COVARIANCE_TERMS = 100;

  /** An estimate as it is saved. */
  public record Tested(
      String term,
      int output,
      double estimate,
      double standardError,
      double statistic,
      double pValue,
      double lower,
      double upper)
      implements Estimate {}

  public static GroupRecord of(String group, Fit fit, Map<String, Double> measures) {
    return new GroupRecord(
        group,
        fit.stopReason(),
        fit.converged(),
        fit.rows(),
        measures,
        fit.warnings(),
        Scorer.of(fit),
        fit.estimates().stream()
            .map(
                own ->
                    new Tested(
                        own.term(),
                        own.output(),
                        own.estimate(),
                        own.standardError(),
                        own.statistic(),
                        own.pValue(),
                        own.lower(),
                        own.upper()))
            .toList(),
        fit.findings()
            .covariance()
            .filter(own -> fit.featureNames().size() <= COVARIANCE_TERMS)
            .orElse(null));
  }

  public static GroupRecord failed(String group, long rows, ProxfitException cause) {
    return new GroupRecord(
        group,
        FAILED,
        false,
        rows,
        Map.of(),
        List.of(String.valueOf(cause.getMessage())),
        null,
        List.of(),
        null);
  }

  public String line() {
    try {
      return StateFile.JSON.writeValueAsString(this);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static GroupRecord parse(String line) {
    try {
      return StateFile.JSON.readValue(line, GroupRecord.class);
    } catch (JsonProcessingException e) {
      throw damaged(e.getOriginalMessage());
    }
  }

  /** Without parsing the rest. */
  public static String groupOf(String line) {
    try (JsonParser parser = StateFile.JSON.createParser(line)) {
      String group =
          parser.nextToken() == JsonToken.START_OBJECT && "group".equals(parser.nextFieldName())
              ? parser.nextTextValue()
              : null;
      if (group == null) {
        throw damaged("a line names no group");
      }
      return group;
    } catch (IOException e) {
      throw damaged(String.valueOf(e.getMessage()));
    }
  }

  private static UnusableDataException damaged(String reason) {
    return new UnusableDataException("The model's groups cannot be read: " + reason + ".");
  }

  /** No rows for a group that failed. */
  public Stream<Row> coefficients(boolean intercept, boolean infers) {
    if (model == null) {
      return Stream.empty();
    }
    Preparation columns = model.preparation().orElseThrow();
    return new Coefficients(
            columns.terms(), model.vectors(), columns.target().classes(), intercept, infers, errors)
        .rows();
  }
}
