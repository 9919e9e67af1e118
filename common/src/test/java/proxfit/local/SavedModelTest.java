package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** This module has no Spark. The first release's models give the predictions that it wrote. */
class SavedModelTest {
  private static final Path STORED = Path.of("../spark-jobs/src/test/resources/format-1");

  @Test
  void classesInTextHaveNoMean() throws IOException {
    SavedModel.Prediction text =
        SavedModel.load(STORED.resolve("classes"))
            .predict(Map.of("dose", 1, "region", "north", "code", "a", "exposure", 1))
            .orElseThrow();
    assertThatThrownBy(text::mean).hasMessageContaining("has no mean");
  }

  @ParameterizedTest
  @ValueSource(strings = {"regression", "classes"})
  void aReleasedModelScoresItsRows(String name) throws IOException {
    SavedModel model = SavedModel.load(STORED.resolve(name));
    List<List<String>> lines =
        Files.readAllLines(STORED.resolve(name + ".csv")).stream()
            .map(line -> List.of(line.split(",", -1)))
            .toList();
    assertThat(lines.subList(1, lines.size()))
        .hasSize(7)
        .allSatisfy(
            cells -> {
              Map<String, String> row =
                  lines.get(0).stream()
                      .collect(
                          Collectors.toMap(
                              column -> column, column -> cells.get(lines.get(0).indexOf(column))));
              Optional<SavedModel.Prediction> found = model.predict(row);
              if (row.get("prediction").isEmpty()) {
                assertThat(found).isEmpty();
              } else if (name.equals("regression")) {
                assertThat(found.orElseThrow().mean())
                    .isCloseTo(Double.parseDouble(row.get("prediction")), within(1e-12));
              } else {
                assertThat(found.orElseThrow().value()).isEqualTo(row.get("prediction"));
                assertThat(found.orElseThrow().probabilities().get("low"))
                    .isCloseTo(Double.parseDouble(row.get("probability_low")), within(1e-12));
              }
            });
  }
}
