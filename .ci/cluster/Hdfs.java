import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/** An empty HDFS, with both of its servers in one JVM. */
final class Hdfs {
  private Hdfs() {}

  public static void main(String[] arguments) throws Exception {
    DefaultMetricsSystem.setMiniClusterMode(true);
    NameNode.format(new HdfsConfiguration());
    NameNode names = NameNode.createNameNode(arguments, new HdfsConfiguration());
    DataNode.createDataNode(arguments, new HdfsConfiguration());
    while (names.getNamesystem().getNumLiveDataNodes() == 0) {
      Thread.sleep(100);
    }
    System.out.println("HDFS is ready.");
    names.join();
  }
}
