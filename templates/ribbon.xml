<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="PrepshotTab" label="prepshot-xl" keytip="PX" insertAfterMso="TabHome">
        <group id="PrepshotPlanGroup" label="Plan">
          <button id="PrepshotCheck" label="Check" size="large" imageMso="ErrorChecking" keytip="C"
                  onAction="OnCheck" screentip="Check the inputs"
                  supertip="Lists every fault on the Messages tab, each with a link to its cell."/>
          <button id="PrepshotSolve" label="Solve" size="large" imageMso="MacroPlay" keytip="S"
                  onAction="OnSolve" screentip="Find the least-cost plan"
                  supertip="Solves the workbook as it is on screen. You can keep working; the status bar shows progress."/>
          <button id="PrepshotResults" label="Results" size="large" imageMso="ChartInsert" keytip="R"
                  onAction="OnResults" screentip="Show the results"
                  supertip="Goes to the Summary tab."/>
          <button id="PrepshotCancel" label="Cancel" size="normal" imageMso="CancelRequest" keytip="X"
                  onAction="OnCancel" screentip="Stop the run"
                  supertip="Stops this workbook's run. Earlier results stay."/>
        </group>
        <group id="PrepshotTestGroup" label="Test">
          <button id="PrepshotStressTest" label="Stress test" size="normal" imageMso="ChartTypeLineInsertGallery" keytip="T"
                  onAction="OnStressTest" screentip="See whether the plan holds in real years"
                  supertip="Fixes what the plan builds, and runs it through every hour of each weather year on the Full year sheet."/>
          <button id="PrepshotScenarios" label="All scenarios" size="normal" imageMso="WhatIfAnalysisMenu" keytip="A"
                  onAction="OnScenarios" screentip="Solve and compare all scenarios"
                  supertip="Solves the base and every scenario on the Scenarios sheet, and fills the Comparison tab."/>
          <button id="PrepshotSensitivities" label="Sensitivities" size="normal" imageMso="ChartTypeBarInsertGallery" keytip="N"
                  onAction="OnSensitivities" screentip="See what moves the cost"
                  supertip="Solves each value on the Sensitivities sheet, and draws a tornado chart and curves."/>
        </group>
        <group id="PrepshotWhyGroup" label="Ask why">
          <button id="PrepshotForce" label="Force a project" size="normal" imageMso="TentativeAcceptInvitation" keytip="F"
                  onAction="OnForce" screentip="See why a project is chosen, or why not"
                  supertip="Select a project's row first. Solves again with it forced out if the plan builds it, or in if it does not, and shows the difference."/>
          <button id="PrepshotHydroValue" label="Value of hydropower" size="normal" imageMso="ChartTypeAreaInsertGallery" keytip="V"
                  onAction="OnHydroValue" screentip="Value flexible hydropower"
                  supertip="Solves with the stations held to a conventional schedule, and with them free, and shows the difference."/>
        </group>
        <group id="PrepshotShareGroup" label="Share">
          <button id="PrepshotBriefing" label="Briefing" size="large" imageMso="SlideShowFromBeginning" keytip="B"
                  onAction="OnBriefing" screentip="Make slides on the plan"
                  supertip="Saves about ten PowerPoint slides beside this workbook, from the results that are in it. Solve first."/>
        </group>
        <group id="PrepshotStudyGroup" label="Workbook">
          <button id="PrepshotImport" label="Import PREP-SHOT case" size="normal" imageMso="FileOpen" keytip="I"
                  onAction="OnImport" screentip="Import a PREP-SHOT case"
                  supertip="Turns a folder with config.json and params.json into a new workbook. This one is not changed."/>
          <button id="PrepshotReduce" label="Reduce a year" size="normal" imageMso="DateAndTimeInsert" keytip="D"
                  onAction="OnReduce" screentip="Pick representative days"
                  supertip="Turns the series on the Full year sheet into weighted days, in a new workbook. This one is not changed."/>
          <menu id="PrepshotMore" label="More" keytip="M">
            <button id="PrepshotUpgrade" label="Upgrade this workbook" keytip="U"
                    onAction="OnUpgrade" screentip="Make an up-to-date copy"
                    supertip="Makes a copy with the buttons, sheets and columns of the installed prepshot-xl, and all your work. This one is not changed."/>
          </menu>
        </group>
        <group id="PrepshotHelpGroup" label="Help">
          <button id="PrepshotHelp" label="Help" size="normal" imageMso="Help" keytip="H"
                  onAction="OnHelp" screentip="Show help"
                  supertip="Goes to the Help sheet."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
