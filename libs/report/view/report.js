/* global showPlan */

const data = JSON.parse(d3.select('#data').text());
showPlan(d3.select('#view'), { plan: data.advice?.baseline, ...data });
