<?xml version="1.0"?>
<benchmark tool="benchexec_synrg.tool" timelimit="20s" walltimelimit="10s" memlimit="4GB" cpuCores="2">
  <rundefinition name="default"/>
  <rundefinition name="paper">
    <option name="--strategy">paper</option>
  </rundefinition>
  <tasks name="benchmarks">
    <include>../../benchmarks/*/*.sl</include>
    <include>../../benchmarks/*/*.smt2</include>
  </tasks>
  <columns>
    <column title="reason">reason</column>
  </columns>
</benchmark>
