<?xml version="1.0" encoding="UTF-8"?>
<!-- A project of its own. After "mvn install" in proxfit's root: mvn -q compile exec:java -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>example</groupId>
  <artifactId>proxfit-example</artifactId>
  <version>1</version>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <maven.compiler.source>17</maven.compiler.source>
    <maven.compiler.target>17</maven.compiler.target>
    <exec.mainClass>example.Mixture</exec.mainClass>
  </properties>

  <dependencies>
    <dependency>
      <groupId>proxfit</groupId>
      <artifactId>proxfit-common</artifactId>
      <version>0.1.0</version>
    </dependency>
  </dependencies>
</project>
