package proxfit.ml;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.Map;
import java.util.UUID;
import java.util.WeakHashMap;
import java.util.function.Function;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructType;

/**
 * Internal, and no part of the API: how a Spark Connect client updates or calibrates a model. Only
 * a fit can give it a new one, so the old model marks the new rows with a ticket, and this
 * estimator redeems that within the same request.
 */
@SuppressWarnings({"rawtypes", "unchecked"}) // Its model is of either kind.
public final class InternalUpdater extends Estimator {
  private static final long serialVersionUID = 1L;
  private static final String TICKET = "proxfit_ticket";

  /** The rows' schema holds each ticket, so one that is never redeemed goes with them. */
  private static final Map<String, Function<Dataset<?>, Model>> OFFERS =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final String uid;

  public InternalUpdater() {
    this(Uid.random("proxUpdater"));
  }

  public InternalUpdater(String uid) {
    this.uid = uid;
  }

  static Dataset<Row> offer(Dataset<Row> rows, Function<Dataset<?>, Model> successor) {
    String ticket = UUID.randomUUID().toString();
    OFFERS.put(ticket, successor);
    return rows.withColumn(TICKET, functions.lit(0))
        .withMetadata(TICKET, new MetadataBuilder().putString(TICKET, ticket).build());
  }

  @Override
  public Model fit(Dataset dataset) {
    return requireNonNull(
            OFFERS.remove(dataset.schema().apply(TICKET).metadata().getString(TICKET)),
            "The rows have no ticket.")
        .apply(dataset.drop(TICKET));
  }

  @Override
  public String uid() {
    return uid;
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return schema;
  }

  @Override
  public InternalUpdater copy(ParamMap extra) {
    return new InternalUpdater(uid);
  }
}
