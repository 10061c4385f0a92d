<?xml version="1.0"?>
<!-- Simulated with CoolProp, with noise. Nothing here was measured. -->
<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">
<Version><nVersionMajor>4</nVersionMajor><nVersionMinor>0</nVersionMinor></Version>
<Citation><sAuthor>Simulation C</sAuthor><yrPubYr>2020</yrPubYr></Citation>
<Compound><RegNum><nOrgNum>1</nOrgNum></RegNum><sCommonName>1,1,2-trifluoroprop-1-ene</sCommonName><sFormulaMolec>C3H3F3</sFormulaMolec></Compound>
<PureOrMixtureData><Component><RegNum><nOrgNum>1</nOrgNum></RegNum></Component>
<Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><VaporPBoilingTAzeotropTandP><ePropName>Vapor or sublimation pressure, kPa</ePropName><sMethodName>computed</sMethodName></VaporPBoilingTAzeotropTandP></PropertyGroup></Property-MethodID><PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID><ePresentation>Direct value, X</ePresentation></Property>
<PhaseID><ePhase>Liquid</ePhase></PhaseID>
<PhaseID><ePhase>Gas</ePhase></PhaseID>
<Variable><nVarNumber>1</nVarNumber><VariableID><VariableType><eTemperature>Temperature, K</eTemperature></VariableType></VariableID></Variable>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>280.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>372.867</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.27</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>300.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>702.571</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.27</nStdUncertValue></PropUncertainty></PropertyValue></NumValues></PureOrMixtureData>
</DataReport>
