<?xml version="1.0"?>
<!-- Simulated with CoolProp, with noise. Nothing here was measured. -->
<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">
<Version><nVersionMajor>4</nVersionMajor><nVersionMinor>0</nVersionMinor></Version>
<Citation><sAuthor>Simulation B</sAuthor><yrPubYr>2020</yrPubYr></Citation>
<Compound><RegNum><nOrgNum>1</nOrgNum></RegNum><sCommonName>3,3,3-trifluoroprop-1-ene</sCommonName><sFormulaMolec>C3H3F3</sFormulaMolec></Compound>
<Compound><RegNum><nOrgNum>2</nOrgNum></RegNum><sCommonName>difluoromethane</sCommonName><sFormulaMolec>CH2F2</sFormulaMolec></Compound>
<PureOrMixtureData><Component><RegNum><nOrgNum>1</nOrgNum></RegNum></Component>
<Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><VaporPBoilingTAzeotropTandP><ePropName>Vapor or sublimation pressure, kPa</ePropName><sMethodName>computed</sMethodName></VaporPBoilingTAzeotropTandP></PropertyGroup></Property-MethodID><PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID><ePresentation>Direct value, X</ePresentation></Property>
<PhaseID><ePhase>Liquid</ePhase></PhaseID>
<PhaseID><ePhase>Gas</ePhase></PhaseID>
<Variable><nVarNumber>1</nVarNumber><VariableID><VariableType><eTemperature>Temperature, K</eTemperature></VariableType></VariableID></Variable>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>310.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>813.662</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.9</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>320.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>1047.21</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.9</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>330.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>1330.92</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.9</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>341.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>1666.87</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.9</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>350.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>2066.08</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.9</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>360.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>2529.38</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.9</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>370.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>3077.73</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.9</nStdUncertValue></PropUncertainty></PropertyValue></NumValues></PureOrMixtureData>
<PureOrMixtureData><Component><RegNum><nOrgNum>2</nOrgNum></RegNum></Component>
<Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><VaporPBoilingTAzeotropTandP><ePropName>Vapor or sublimation pressure, kPa</ePropName><sMethodName>computed</sMethodName></VaporPBoilingTAzeotropTandP></PropertyGroup></Property-MethodID><PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID><ePresentation>Direct value, X</ePresentation></Property>
<PhaseID><ePhase>Liquid</ePhase></PhaseID>
<PhaseID><ePhase>Gas</ePhase></PhaseID>
<Variable><nVarNumber>1</nVarNumber><VariableID><VariableType><eTemperature>Temperature, K</eTemperature></VariableType></VariableID></Variable>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>280.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>1006.8</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.7</nStdUncertValue></PropUncertainty></PropertyValue></NumValues>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>300.0</nVarValue><nVarDigits>6</nVarDigits></VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>1775.56</nPropValue><nPropDigits>6</nPropDigits><PropUncertainty><nUncertAssessNum>1</nUncertAssessNum><nStdUncertValue>0.7</nStdUncertValue></PropUncertainty></PropertyValue></NumValues></PureOrMixtureData>
</DataReport>
