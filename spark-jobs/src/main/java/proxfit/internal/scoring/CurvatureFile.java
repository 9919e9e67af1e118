package proxfit.internal.scoring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.TreeMap;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.setup.Batches;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.model.StateFile;
import proxfit.internal.objective.Settings;
import proxfit.internal.rounds.pass.Expansion;

/**
 * The stored form of a {@link StoredCurvature}: an {@link ArrayFile} that starts with the settings
 * as text.
 */
final class CurvatureFile {
  /**
   * Raise this for any change that an earlier release would misread, and keep reading the old
   * forms.
   */
  private static final int VERSION = 2;

  private CurvatureFile() {}

  static void write(StoredCurvature history, OutputStream target) throws IOException {
    ArrayFile.Writer out = new ArrayFile.Writer(target, VERSION);
    byte[] text =
        StateFile.JSON.writeValueAsBytes(new TreeMap<>(Settings.portable(history.settings())));
    out.add(text.length, buffer -> buffer.put(text));
    Expansion loss = history.loss();
    SplitMatrix.Lower lower = loss.curvature().lower();
    for (double[] array :
        List.of(
            new double[] {
              loss.value(), history.features().weight(), history.observations(), history.objective()
            },
            loss.point(),
            loss.gradient(),
            loss.curvature().diagonal(),
            lower.values(),
            history.features().means(),
            history.features().squares(),
            history.shifts())) {
      out.add(array);
    }
    out.add(lower.starts(), lower.columns(), history.births());
    out.add(history.batches().hashes());
    out.add(history.batches().names());
    SplitMatrix.Lower spread = loss.spread().lower();
    out.add(spread.starts(), spread.columns());
    for (double[] array : List.of(spread.values(), loss.spread().diagonal(), loss.totals())) {
      out.add(array);
    }
    out.finish();
  }

  static StoredCurvature read(InputStream source) throws IOException {
    ArrayFile.Reader in = new ArrayFile.Reader(source, VERSION);
    FitSettings objective =
        StateFile.settings(
            StateFile.JSON.readTree(UTF_8.decode(in.next()).toString()), Setting::name);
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
    // The second release stored no more.
    long[] names = in.hasNext() ? in.longs() : new long[batches.length];
    boolean whole = totals.length > 2;
    Products spread =
        whole
            ? new Products(new SplitMatrix.Lower(in.ints(), in.ints(), in.doubles()), in.doubles())
            : Products.zero(0);
    return new StoredCurvature(
        objective,
        new Expansion(
            point,
            totals[1],
            totals[0],
            gradient,
            curvature,
            spread,
            whole ? in.doubles() : new double[3]),
        features,
        totals[whole ? 2 : 1],
        whole ? totals[3] : Double.NaN,
        shifts,
        births,
        new Batches(batches, names));
  }
}
