from django import template

from applications.review import explanations

register = template.Library()
register.simple_tag(explanations.of_consent, name="explanation_of")
