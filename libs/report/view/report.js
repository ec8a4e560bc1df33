/* global showAdvice, showPlan */

const data = JSON.parse(d3.select('#data').text());
(data.advice ? showAdvice : showPlan)(d3.select('#view'), data);
