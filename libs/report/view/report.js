/* global showPlan */

showPlan(d3.select('#view'), JSON.parse(d3.select('#data').text()));
