<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.boardwire</groupId>
    <artifactId>boardwire-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>boardwire-mcp</artifactId>
  <description>The tools of the Model Context Protocol, which the server and the admin tool both serve.</description>

  <properties>
    <module.name>dev.boardwire.mcp</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.boardwire</groupId>
      <artifactId>boardwire-client-sdk</artifactId>
    </dependency>
  </dependencies>
</project>
