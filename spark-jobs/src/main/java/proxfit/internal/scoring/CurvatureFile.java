package proxfit.internal.scoring;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.history.Expansion;
import proxfit.internal.fit.history.StoredCurvature;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.objective.Objective;

/**
 * The stored form of a {@link StoredCurvature}: an {@link ArrayFile} that starts with the settings
 * as text.
 */
final class CurvatureFile {
  /**
   * Raise this for any change that an earlier release would misread, and keep reading the old
   * forms.
   */
  private static final int VERSION = 1;

  private CurvatureFile() {}

  static void write(StoredCurvature history, OutputStream target) throws IOException {
    ArrayFile.Writer out = new ArrayFile.Writer(target, VERSION);
    Map<String, Object> settings = new TreeMap<>();
    Objective.SETTINGS.stream()
        .filter(history.objective()::isChanged)
        .forEach(setting -> settings.put(setting.name(), history.objective().get(setting)));
    byte[] text = new ObjectMapper().writeValueAsBytes(settings);
    out.add(text.length, buffer -> buffer.put(text));
    Expansion loss = history.loss();
    SplitMatrix.Lower lower = loss.curvature().lower();
    for (double[] array :
        List.of(
            new double[] {loss.value(), history.features().weight()},
            loss.point(),
            loss.gradient(),
            loss.curvature().diagonal(),
            lower.values(),
            history.features().means(),
            history.features().squares(),
            history.shifts())) {
      out.add(array);
    }
    for (int[] array : List.of(lower.starts(), lower.columns(), history.births())) {
      out.add(Integer.BYTES * array.length, buffer -> buffer.asIntBuffer().put(array));
    }
    for (long[] array : List.of(history.batches(), history.names())) {
      out.add(Long.BYTES * array.length, buffer -> buffer.asLongBuffer().put(array));
    }
    out.finish();
  }

  static StoredCurvature read(InputStream source) throws IOException {
    ArrayFile.Reader in = new ArrayFile.Reader(source, VERSION);
    FitSettings objective = settings(UTF_8.decode(in.next()).toString());
    double[] totals = in.doubles();
    double[] point = in.doubles();
    double[] gradient = in.doubles();
    double[] diagonal = in.doubles();
    double[] values = in.doubles();
    Moments features = new Moments(totals[1], in.doubles(), in.doubles());
    double[] shifts = in.doubles();
    Products curvature =
        new Products(new SplitMatrix.Lower(in.ints(), in.ints(), values), diagonal);
    int[] births = in.ints();
    long[] batches = in.longs();
    // The second release had no names.
    long[] names = in.hasNext() ? in.longs() : new long[batches.length];
    return new StoredCurvature(
        objective,
        new Expansion(point, totals[0], gradient, curvature),
        features,
        shifts,
        births,
        batches,
        names);
  }

  private static FitSettings settings(String text) throws IOException {
    ObjectMapper json = new ObjectMapper();
    JsonNode stored = json.readTree(text);
    FitSettings settings = FitSettings.defaults();
    for (Setting<?> setting : Objective.SETTINGS) {
      settings =
          stored.has(setting.name())
              ? settings.withValue(
                  setting, json.treeToValue(stored.get(setting.name()), setting.type()))
              : settings;
    }
    return settings;
  }
}
